"""A `cached_property` that takes no lock, as it is from Python 3.12 on.

That of 3.11 has one lock for all objects of a class. Threads on different radars would wait for each other, and a
child that is forked meanwhile would wait for ever.
"""

import functools
from typing import TYPE_CHECKING

__all__ = ["cached_property"]

if TYPE_CHECKING:
    from functools import cached_property
else:

    class cached_property(functools.cached_property):
        def __get__(self, instance, owner=None):
            if instance is None:
                return self
            # Where two threads have worked it out, both get the first.
            return vars(instance).setdefault(self.attrname, self.func(instance))

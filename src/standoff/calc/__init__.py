"""One model at a time, from quantities such as "72 MHz". Each function is a `standoff calc` command."""

from standoff.calc._calculation import Calculation
from standoff.calc._ghost import ghost
from standoff.calc._link import link
from standoff.calc._path import path
from standoff.calc._ssr import ssr
from standoff.calc._vhf import vhf

__all__ = ["Calculation", "ghost", "link", "path", "ssr", "vhf"]

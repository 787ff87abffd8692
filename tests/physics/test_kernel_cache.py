import os
import subprocess
import sys

KERNEL = "from standoff.physics.arrays import kernel, kernel_part\n{}\n@{}\ndef {}(x):\n    return {}\n"


def test_a_cached_kernel_follows_a_change_to_a_file_that_it_calls(tmp_path):
    package = tmp_path / "models"
    package.mkdir()
    (package / "outer.py").write_text(
        KERNEL.format("from models.inner import inner", "kernel", "outer", "inner(x) + 1")
    )
    script = "from models.outer import outer; print(outer(10))"

    def result(factor):
        (package / "inner.py").write_text(KERNEL.format("", "kernel_part", "inner", f"{factor} * x"))
        environment = os.environ | {"PYTHONDONTWRITEBYTECODE": "1"}
        return subprocess.check_output(
            [sys.executable, "-c", script], cwd=tmp_path, env=environment, text=True
        )

    assert [result(factor) for factor in (2, 3)] == ["21\n", "31\n"]

"""Reading a pattern of the whole sphere in steps of 1°, against the number of frequencies"""

import io
import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.common import command, print_table

COUNTS = 5, 20
THETA, PHI = (angles.ravel() for angles in np.meshgrid(np.arange(181.0), np.arange(361.0)))
FIELD = 1.1 + np.cos(np.radians(THETA))
LEVEL = 20 * np.log10(FIELD)
READ = "import sys, fas; fas.Problem('4x4', 8, element=sys.argv[1], frequency='3GHz')"


def rows(columns: list[np.ndarray], form: str, between: str = " ") -> str:
    np.savetxt(text := io.StringIO(), np.column_stack(columns), form, between)
    return text.getvalue()


def feko(gigahertz: np.ndarray) -> str:
    titles = "Theta Phi Re(Etheta) Im(Etheta) Re(Ephi) Im(Ephi) Gain(Theta) Gain(Phi) Gain(Total)"
    block = rows([THETA, PHI, *[FIELD] * 4, *[LEVEL] * 3], "%18.8E")
    return "##File Type: Far field\n" + "".join(
        f"#Frequency: {f * 1e9:E}\n# {titles}\n{block}" for f in gigahertz
    )


def nec(gigahertz: np.ndarray) -> str:
    form = "%8.2f %9.2f %9.2f %8.2f %8.2f      0.0000      0.00 LINEAR %11.4E      0.00 %11.4E      0.00"
    block = rows([THETA, PHI, *[LEVEL] * 3, *[FIELD] * 2], form)
    return "".join(f"FREQUENCY : {f * 1e3:.4E} MHz\n- - RADIATION PATTERNS - -\n{block}" for f in gigahertz)


def hfss_report(gigahertz: np.ndarray) -> str:
    titles = (
        f"\"dB(GainTotal) [] - Freq='{f:g}GHz' Phi='{phi}deg'\"" for f in gigahertz for phi in range(361)
    )
    columns = [THETA[:181], *[LEVEL[:181]] * (361 * len(gigahertz))]
    return ",".join(['"Theta [deg]"', *titles]) + "\n" + rows(columns, "%.15g", ",")


def main() -> None:
    table = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "pattern.txt")
        for name, write in (("Feko .ffe", feko), ("NEC-2 output", nec), ("HFSS report", hfss_report)):
            measured = []
            for count in COUNTS:
                path.write_text(write(3 + np.arange(count) / 10))
                seconds, megabytes, _ = command([sys.executable, "-c", READ, path], folder)
                measured.append((path.stat().st_size / 1e6, seconds, megabytes))
            size, seconds, megabytes = measured[-1]
            _, slower, larger = np.divide(measured[-1], measured[0])
            table.append(
                [name, f"{size:.0f}", f"{seconds:.1f}", f"{megabytes:.0f}", f"{slower:.1f}", f"{larger:.1f}"]
            )
    ratios = [f"{what}, {COUNTS[-1]} frequencies over {COUNTS[0]}" for what in ("Time", "Memory")]
    print_table(["Format", "File (MB)", "Time (s)", "Memory (MB)", *ratios], table)

"""Stand-ins for `sbatch` and `srun`, on this machine: python -m tests.runs.sweeps.slurm NAME ...

Unlike the real one, this `sbatch` waits for the job and exits with its status.
"""

import os
import re
import subprocess
import sys
from pathlib import Path

from tests.runs.sweeps.loopback import LOOPBACK

MOST_TASKS = 2
OPTIONS = {"ntasks": r"\d+", "mem-per-cpu": r"\d+[MG]", "time": r"\d+:\d\d:\d\d"}


def sbatch(script):
    first, *lines = Path(script).read_text().splitlines()
    assert first.startswith("#!"), "a job script must name its interpreter"
    options = dict(re.findall(r"^#SBATCH --([\w-]+)=(.*)$", "\n".join(lines), re.M))
    assert all(re.fullmatch(OPTIONS[name], value) for name, value in options.items())
    job = {"SLURM_JOB_ID": "1", "SLURM_NTASKS": options["ntasks"], "SLURMD_NODENAME": LOOPBACK}
    os.execve(first[2:], [first[2:], script], os.environ | job)


def srun(*words):
    count = min(int(os.environ["SLURM_NTASKS"]), MOST_TASKS)
    tasks = [subprocess.Popen(words) for _ in range(count)]
    sys.exit(max(abs(task.wait()) for task in tasks))


if __name__ == "__main__":
    {"sbatch": sbatch, "srun": srun}[sys.argv[1]](*sys.argv[2:])

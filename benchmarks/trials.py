"""Yield, optimising and fitting against release 0.1.0, which took one trial at a time. It needs the git history."""

import io
import json
import os
import re
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
RELEASE = "3b842ca"
WORKLOADS = ROOT / "benchmarks" / "workloads"
ROUNDS = 2
# Run in a process of each version. The first call pays for the imports.
TIMED = """
import json, sys, time, warnings, netsim
warnings.simplefilter("ignore")
job, path = sys.argv[1:]
names = [name for name in netsim.load(path).params if name[1:].isdigit()]
netsim.estimate_yield(path, trials=10, workers=1)
import scipy.optimize
if job == "fit":
    measured = netsim.sweep(netsim.load(path, {name: 1.02 * netsim.load(path).params[name] for name in names}))
start = time.process_time()
if job == "yield":
    verdicts = netsim.estimate_yield(path, trials=5000, workers=1).passes.tolist()
elif job == "optimize":
    verdicts = netsim.optimize(path, vary=names).ok
else:
    verdicts = netsim.fit(path, measured, vary=names, starts=1).rms < 1e-6
print(json.dumps([time.process_time() - start, verdicts]))
"""


def filter_with_params() -> str:
    """The `filter` workload, with a parameter and a tolerance for each of its 30 parts."""
    values: list[str] = []

    def named(found: re.Match[str]) -> str:
        values.append(f".param x{len(values)}={found[2]}\n.tolerance x{len(values)} 5%")
        return f"{found[1]}=x{len(values) - 1}"

    text = re.sub(r"\b(angle|c|l)=(\S+)", named, (WORKLOADS / "filter.net").read_text())
    return "\n".join([text.replace(" 1001", " 201"), *values, ".goal S11 below -12dB from 100MHz to 10GHz\n"])


def timed(version: Path, job: str, path: Path) -> tuple[float, object]:
    environment = {**os.environ, "PYTHONPATH": str(version), "OPENBLAS_NUM_THREADS": "1"}
    command = [sys.executable, "-c", TIMED, job, str(path)]
    done = subprocess.run(command, cwd=path.parent, env=environment, stdout=subprocess.PIPE, check=True)
    seconds, verdicts = json.loads(done.stdout)
    return seconds, verdicts


def main() -> None:
    archive = subprocess.run(["git", "archive", RELEASE, "netsim"], cwd=ROOT, capture_output=True, check=True)
    good = True
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as release:
            release.extractall(folder / "release", filter="data")
        microstrip, thirty = ROOT / "netlists" / "lowpass_with_steps.net", folder / "thirty_parts.net"
        thirty.write_text(filter_with_params())
        print(
            "| Job | Netlist | Now | Release 0.1.0 | Times faster (goal) | Same verdicts |\n|---|---|---|---|---|---|"
        )
        for job, path, goal in [
            ("yield", microstrip, 5),
            ("yield", WORKLOADS / "lumped_lowpass.net", 30),
            ("yield", WORKLOADS / "stub_lowpass.net", 30),
            ("yield", thirty, 30),
            ("yield", WORKLOADS / "divider.net", 0),
            ("optimize", microstrip, 0),
            ("optimize", thirty, 0),
            ("fit", microstrip, 0),
            ("fit", thirty, 0),
        ]:
            if sys.argv[1:] and job not in sys.argv[1:]:
                continue
            before, verdicts = timed(folder / "release", job, path)
            runs = [timed(ROOT, job, path) for _ in range(ROUNDS)]
            now, same = min(seconds for seconds, _ in runs), runs[0][1] == verdicts
            ratio = f"{before / now:.1f}" + f" ({goal})" * bool(goal) + " MISSED" * (before / now < goal)
            print(f"| {job} | `{path.name}` | {now:.2f} s | {before:.2f} s | {ratio} | {same} |", flush=True)
            good &= same and before / now >= goal
    sys.exit(0 if good else 1)


if __name__ == "__main__":
    main()

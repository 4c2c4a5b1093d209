"""`python -m benchmarks [NAME...]` runs those named, or all, each in a process of its own."""

import os
import platform
import subprocess
import sys

NAMES = (
    "fitting",
    "pipeline",
    "release",
    "later_plans",
    "whatif",
    "application",
    "cluster",
    "funding",
    "prices",
    "outlook",
    "money",
    "rolling",
    "studies",
    "server_start",
    "accuracy",
    "ranking",
    "interrupts",
    "register",
)


def main(names: list[str]) -> None:
    if unknown := set(names) - set(NAMES):
        sys.exit(f"There is no benchmark {min(unknown)}. Choose from: {', '.join(NAMES)}.")
    machine = f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores"
    print(f"{machine}, Python {platform.python_version()}")
    for name in names or NAMES:
        print(f"\n## {name}\n", flush=True)
        subprocess.run([sys.executable, "-m", f"benchmarks.{name}"], check=True)


if __name__ == "__main__":
    main(sys.argv[1:])

"""Fuzzes the targets with atheris, one after another, on one core. `make fuzz` runs this."""

import argparse
import contextlib
import hashlib
import json
import logging
import random
import resource
import signal
import subprocess
import sys
import traceback
from collections import Counter
from pathlib import Path

import targets

_HELPERS = Path(__file__).parents[1] / "helpers"
_MOST_MEMORY = 3 * 2**30  # bytes of address space
_MOST_SECONDS = 20  # of CPU for one input, which the instrumentation makes far slower
_MOST_BYTES = 8192


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("targets", nargs="*", metavar="TARGET", help=", ".join(targets.NAMES))
    parser.add_argument("--seconds", type=int, default=60, help="for each target (60)")
    parser.add_argument("--folder", type=Path, default=Path("runs/fuzz"), help="(runs/fuzz)")
    parser.add_argument("--replay", type=Path, metavar="FIND", help="run one, with no fuzzer")
    parser.add_argument("--worker", action="store_true", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if unknown := set(arguments.targets) - set(targets.NAMES):
        parser.error(f"there is no target {unknown.pop()}")
    sys.path.append(str(_HELPERS))
    if find := arguments.replay:
        accepted = targets.attempt(targets.load(find.parents[1].name), find.read_bytes())
        print("accepted" if accepted else "refused", "with no harm")
        return 0
    names = arguments.targets or targets.NAMES
    if arguments.worker:
        return _fuzz(names[0], arguments.folder / names[0], arguments.seconds)
    return max([_supervise(name, arguments.folder, arguments.seconds) for name in names])


def _supervise(name, root, seconds):
    """Each target needs a process, as libFuzzer ends the one that it runs in."""
    folder = root / name
    for part in ("corpus", "finds"):
        (folder / part).mkdir(parents=True, exist_ok=True)
    (folder / "counts.json").write_text("{}")
    words = [name, "--worker", f"--folder={root}", f"--seconds={seconds}"]
    with (folder / "log").open("w") as log:
        worker = subprocess.run([sys.executable, __file__, *words], stdout=log, stderr=log)
    counts = Counter(json.loads((folder / "counts.json").read_text()))
    print(f"{name}: {counts['run']:,} inputs, {counts['accepted']:,} accepted", flush=True)
    if worker.returncode:
        print(f"  the fuzzer stopped: see {folder / 'log'}")
    finds = sorted((folder / "finds").glob("*.txt"))
    for find in finds:
        print(f"  {find.with_suffix('')}: {find.read_text().splitlines()[-1]:.120}")
    return int(bool(finds or worker.returncode))


def _fuzz(name, folder, seconds):
    import atheris

    with atheris.instrument_imports(include=["gossip_coverage", "gossip_coverage_core"]):
        target = targets.load(name)
        seeds = target.seeds()
    for number, seed in enumerate(seeds):
        (folder / "corpus" / f"seed-{number}").write_bytes(seed)
    logging.disable()
    resource.setrlimit(resource.RLIMIT_AS, (_MOST_MEMORY, _MOST_MEMORY))
    signal.signal(signal.SIGVTALRM, _give_up)
    counts = Counter()

    def mutate(data, most, seed):
        """Of a valid input now and then, as most of the corpus is refused early."""
        rng = random.Random(seed)
        data = rng.choice(seeds) if rng.random() < 0.5 else data
        return atheris.Mutate(data, most) if rng.random() < 0.2 else target.mutate(rng, data)[:most]

    def try_one(data):
        counts["run"] += 1
        with _noting_harm(data, folder / "finds"):
            counts["accepted"] += targets.attempt(target, data)
        (folder / "counts.json").write_text(json.dumps(counts))

    flags = f"-max_total_time={seconds}", f"-max_len={_MOST_BYTES}", f"-artifact_prefix={folder}/"
    atheris.Setup([name, *flags, str(folder / "corpus")], try_one, custom_mutator=mutate)
    atheris.Fuzz()


def _give_up(*_):
    raise RuntimeError(f"one input took over {_MOST_SECONDS} s")


@contextlib.contextmanager
def _noting_harm(data, finds):
    """Keeps the first input that raises at each line, with its traceback, and goes on."""
    signal.setitimer(signal.ITIMER_VIRTUAL, _MOST_SECONDS)
    try:
        yield
    except Exception as error:
        ours = [
            f for f in traceback.extract_tb(error.__traceback__) if "-packages" not in f.filename
        ]
        place = f"{ours[-1].filename} {ours[-1].lineno} {type(error)}"
        find = finds / hashlib.sha256(place.encode()).hexdigest()[:8]
        if not find.exists():
            find.write_bytes(data)
            find.with_suffix(".txt").write_text(traceback.format_exc(), errors="backslashreplace")
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)


if __name__ == "__main__":
    sys.exit(main())

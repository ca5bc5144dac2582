from importlib.util import find_spec
from pathlib import Path

from setuptools import Extension, find_packages, setup
from setuptools.command.build_ext import build_ext

PACKAGE = "gossip_coverage"
SHARE = f"share/{PACKAGE}"
HAS_CYTHON = find_spec("Cython") is not None
"""colcon and rosdep read this file before the build's dependencies are installed."""


class RefuseToBuild(build_ext):
    def run(self) -> None:
        raise SystemExit("error: the kernel needs Cython: run rosdep install, or install cython3")


def requirements(path: str) -> list[str]:
    return [line for line in Path(path).read_text().splitlines() if not line.startswith("#")]


def shared(folder: str) -> tuple[str, list[str]]:
    files = sorted(str(path) for path in Path(folder).iterdir() if path.is_file())
    return f"{SHARE}/{folder}", files


def kernel() -> list[Extension]:
    """No -march flag: one build runs on every CPU, and picks its vector instructions there."""
    folder = "gossip_coverage_core/kernel"
    sources = Extension(
        "*",
        [f"{folder}/**/*.pyx"],
        include_dirs=[f"{folder}/bounds"],
        depends=sorted(map(str, Path(folder).rglob("*.h"))),
        # A fused multiply-add rounds differently, and ARM robots would disagree with x86 ones.
        extra_compile_args=["-O3", "-ffp-contract=off", "-g0", "-pthread"],
        extra_link_args=["-pthread"],
    )
    if not HAS_CYTHON:
        return [sources]
    import Cython
    from Cython.Build import cythonize
    from Cython.Compiler import Errors

    directives = {"language_level": 3, "cdivision": True, "wraparound": False, "boundscheck": False}
    if not Cython.__version__.startswith("0."):  # 0.29.28 cannot read `noexcept`, and implies it.
        directives["legacy_implicit_noexcept"] = True
        Errors.LEVEL = 3  # Or it warns of that once for every function.
    modules, options = [sources], {"build_dir": "build/cython", "quiet": True}
    if tuple(map(int, Cython.__version__.split(".")[:2])) >= (3, 1):
        # Most of each module is Cython's code for memory views. One copy halves the build's time.
        name = options["shared_utility_qualified_name"] = "gossip_coverage_core.kernel._views"
        modules.append(Extension(name, [f"{folder}/_views.c"], extra_compile_args=["-g0"]))
    return cythonize(modules, compiler_directives=directives, **options)


setup(
    name=PACKAGE,
    version="0.2.0",
    description="A robot fleet divides a building among itself through brief meetings in pairs.",
    license="Apache-2.0",
    python_requires=">=3.10",
    packages=find_packages(include=["gossip_coverage*"]),
    ext_modules=kernel(),
    options={"build_ext": {"parallel": True}},
    cmdclass={} if HAS_CYTHON else {"build_ext": RefuseToBuild},
    package_data={"": ["py.typed", "*.pyi", "web/*", "web/*/*", "web/*/*/*"]},
    data_files=[
        ("share/ament_index/resource_index/packages", [f"resource/{PACKAGE}"]),
        (SHARE, ["package.xml"]),
        *map(shared, ["config", "config/robots", "config/systemd", "launch", "maps"]),
    ],
    install_requires=[
        "cryptography",
        "joblib",
        "matplotlib",
        "numpy",
        "Pillow",
        "PyYAML",
        "rich",
        "scipy",
        "tzdata",
    ],
    extras_require={
        "ros": requirements("config/ros_wheels.txt"),
        "console": ["fastapi", "prometheus-client", "ruamel.yaml", "uvicorn"],
        "test": [
            "distributed",
            "httpx",
            "hypothesis",
            "pytest",
            "pytest-timeout",
            "pytest-xdist>=3.9",
            "schemathesis",
            "selenium",
        ],
        # A newer linter has new complaints, so it is taken up on purpose.
        "lint": [
            "cython-lint<0.23",
            "import-linter>=2.18,<3",
            "mypy<2.6",
            "ruff<0.18",
            "types-PyYAML",
        ],
        "bench": ["kmedoids"],
    },
    entry_points={
        "console_scripts": [
            "gossip-coverage = gossip_coverage.cli:main",
            "coverage_node = gossip_coverage.robot.coverage_node:main",
            "gossip_broker = gossip_coverage.broker.gossip_broker:main",
            "coverage_monitor = gossip_coverage.monitor.coverage_monitor:main",
            "sim_robots = gossip_coverage.simulation.sim_robots:main",
            "sim_batteries = gossip_coverage.simulation.sim_batteries:main",
            "hil_bridge = gossip_coverage.simulation.hil_bridge:main",
            "base_watchdog = gossip_coverage.simulation.base_watchdog:main",
        ]
    },
    zip_safe=False,
)

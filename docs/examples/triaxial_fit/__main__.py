"""The two commands start here, on any Python that the wheel installs on."""

import gc
import sys
from importlib import import_module
from importlib.metadata import distributions


def install_command() -> str:
    """By name, pip only adds to a project that it has installed: this one is on no index."""
    installed = any(distributions(name="triaxial_ellipsoid"))
    return ('pip install "triaxial-ellipsoid[examples]"' if installed
            else 'in a clone, pip install ".[examples]"')


def start(name: str, module: str) -> None:
    if sys.version_info < (3, 10):
        sys.exit(f"{name} needs Python 3.10 or later, and there: {install_command()}")
    try:
        # The libraries' many objects stay to the end, so searching them for garbage wastes time.
        gc.disable()
        command = import_module(f".cli.{module}", __package__)
        gc.freeze()
        gc.enable()
        command.main()
    except ModuleNotFoundError as error:
        sys.exit(f"{name} needs {error.name}: {install_command()}")
    except KeyboardInterrupt:
        sys.exit(130)


def main() -> None:
    start("triaxial-fit", "command")


def main_2d() -> None:
    start("triaxial-fit-2d", "command_2d")


if __name__ == "__main__":
    main()

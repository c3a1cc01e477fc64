"""The command triaxial-fit starts here, on any Python that the wheel installs on."""

import gc
import sys
from importlib.metadata import distributions


def install_command() -> str:
    """By name, pip only adds to a project that it has installed: this one is on no index."""
    installed = any(distributions(name="triaxial_ellipsoid"))
    return ('pip install "triaxial-ellipsoid[examples]"' if installed
            else 'in a clone, pip install ".[examples]"')


def main() -> None:
    if sys.version_info < (3, 10):
        sys.exit(f"triaxial-fit needs Python 3.10 or later, and there: {install_command()}")
    try:
        # The libraries' many objects stay to the end, so searching them for garbage wastes time.
        gc.disable()
        from .cli import command
        gc.freeze()
        gc.enable()
        command.main()
    except ModuleNotFoundError as error:
        sys.exit(f"triaxial-fit needs {error.name}: {install_command()}")
    except KeyboardInterrupt:
        sys.exit(130)


if __name__ == "__main__":
    main()

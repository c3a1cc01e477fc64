"""The command triaxial-fit starts here, on any Python that the wheel installs on."""

import sys

INSTALL = 'pip install "triaxial-ellipsoid[examples]"'


def main() -> None:
    if sys.version_info < (3, 10):
        sys.exit(f"triaxial-fit needs Python 3.10 or later, and there: {INSTALL}")
    try:
        from . import command
        command.main()
    except ModuleNotFoundError as error:
        sys.exit(f"triaxial-fit needs {error.name}: {INSTALL}")
    except KeyboardInterrupt:
        sys.exit(130)


if __name__ == "__main__":
    main()

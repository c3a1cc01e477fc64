"""The command triaxial-fit, for a clone or a copy of this folder. See docs/fitting.md."""

from triaxial_fit.__main__ import main

if __name__ == "__main__":
    main()

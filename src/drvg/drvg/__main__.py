"""`python -m drvg` is the `drvg` command."""

from drvg.cli import main

if __name__ == "__main__":
    main()

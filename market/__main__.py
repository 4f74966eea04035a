"""`python -m market` is the `gridclear` command."""

from market.cli.app import main

if __name__ == "__main__":
    main()

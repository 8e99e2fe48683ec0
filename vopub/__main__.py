"""`python -m vopub` is the `vopub` command."""

from vopub.cli import main

if __name__ == "__main__":
    main()

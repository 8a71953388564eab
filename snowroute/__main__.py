"""`python -m snowroute`, for where the script is not on the PATH."""

from snowroute.cli import main

if __name__ == "__main__":
    main()

import sys

from hyperdom._cli import main

sys.exit(main())

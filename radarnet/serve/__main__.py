import sys

from radarnet.serve.main import main

sys.exit(main(sys.argv[1:]))

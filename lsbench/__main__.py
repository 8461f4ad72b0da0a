from lsbench.cli.main import main

main()

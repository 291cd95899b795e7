from bglamtool.cli import main

main()

from standoff.cli.main import main

main()

from miner.cli.app import main

main()

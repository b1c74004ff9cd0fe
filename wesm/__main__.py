from wesm.cli import main

main()

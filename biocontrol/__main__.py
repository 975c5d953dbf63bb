from biocontrol.cli import main

main()

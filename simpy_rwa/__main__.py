from simpy_rwa.ui.cli import main

main()

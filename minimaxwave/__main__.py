from .command.main import main

main(prog_name="minimaxwave")

from dcggm_cli.main import main

main()

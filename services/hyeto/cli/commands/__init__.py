"""The commands, a module for each subject. `hyeto.cli.main` lists them."""

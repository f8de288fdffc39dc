"""The stages of dvc.yaml. Each runs from the top of the repository, and reads params.yaml."""

add_python_suites(study)

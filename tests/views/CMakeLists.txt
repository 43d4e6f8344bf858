add_python_suites(views)

add_python_suites(guard)

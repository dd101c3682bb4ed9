"""Long jobs, and results that are shared: on this machine, or through Redis and Celery."""

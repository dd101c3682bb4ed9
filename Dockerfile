FROM python:3.12-slim

# The compiled solver is built into the image, so it must not depend on the builder's processor.
ENV PORT=8050 \
    WEB_CONCURRENCY=3 \
    NUMBA_CPU_NAME=generic \
    NUMBA_CACHE_DIR=/tmp/epilag-compiled \
    PYTHONUNBUFFERED=1

WORKDIR /app
# requirements-cluster.txt adds Celery and Redis, for EPILAG_REDIS_URL.
ARG REQUIREMENTS=requirements.txt
COPY $REQUIREMENTS requirements.txt
RUN pip install --no-cache-dir -r requirements.txt && useradd --create-home epilag

COPY app.py gunicorn.conf.py README.md CONTRIBUTING.md ./
COPY assets assets
COPY callbacks callbacks
COPY docs docs
COPY epilag epilag
COPY layouts layouts
COPY models models

RUN NUMBA_CACHE_DIR=/app/compiled python -c "import app" && chmod -R a+rX /app
USER epilag

EXPOSE 8050
HEALTHCHECK --interval=30s --timeout=5s --start-period=60s \
    CMD python -c "import os, urllib.request as r; r.urlopen('http://127.0.0.1:%s/health' % os.environ['PORT'])"
# Numba reads only from a folder that it can write to, and /tmp may be the only one.
ENTRYPOINT ["sh", "-c", "cp -RT /app/compiled \"$NUMBA_CACHE_DIR\" && exec \"$@\"", "sh"]
CMD ["sh", "-c", "exec gunicorn app:server --bind 0.0.0.0:$PORT"]

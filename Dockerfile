FROM python:3.11.13-slim-bookworm AS build

WORKDIR /src
COPY pyproject.toml constraints.txt README.md ./
COPY solver solver
COPY jobs jobs
COPY service service
COPY worker worker
COPY cli cli
RUN python -m venv /opt/dcggm \
    && /opt/dcggm/bin/pip install --no-cache-dir --constraint constraints.txt ".[s3,h5ad]"

FROM python:3.11.13-slim-bookworm

COPY --from=build /opt/dcggm /opt/dcggm
RUN useradd --uid 10001 --create-home dcggm \
    && install -d -o dcggm -g dcggm /data /var/cache/dcggm
ENV PATH=/opt/dcggm/bin:$PATH \
    DCGGM_DATA_DIR=/data \
    NUMBA_CACHE_DIR=/var/cache/dcggm
USER 10001
WORKDIR /data

# The kernels are compiled for this CPU model. On another, a worker compiles them again before it is ready.
RUN python -c "from dcggm.driver.examples import warm_up; warm_up()"

VOLUME /data
EXPOSE 8000
CMD ["dcggm", "serve", "--host", "0.0.0.0"]

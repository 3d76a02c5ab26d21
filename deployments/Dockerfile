# An image for the scheduler, the workers and the runs of kubernetes.yaml.
# UNTRIED: it has not been built. From the root of the checkout:
#
#     docker build --file deployments/Dockerfile --tag stormcrest:0.2.0 .
#
# For other storage or formats, add for example --build-arg EXTRAS=azure,grib.
FROM python:3.14-slim

ARG EXTRAS=s3
COPY pyproject.toml constraints.txt README.md LICENSE /source/
COPY stormcrest /source/stormcrest
RUN pip install --no-cache-dir --constraint /source/constraints.txt "/source[${EXTRAS}]" \
    && rm -r /source \
    && useradd --create-home stormcrest

USER stormcrest
WORKDIR /home/stormcrest

# docs/guides/clusters.md explains the first three.
ENV MALLOC_TRIM_THRESHOLD_=268435456 \
    MALLOC_MMAP_THRESHOLD_=33554432 \
    NUMBA_CACHE_DIR=/home/stormcrest/compiled \
    DO_NOT_TRACK=1

CMD ["stormcrest", "--help"]

# Build from the top of the repository: docker build -f docker/Dockerfile -t miner .
FROM python:3.12-slim

RUN --mount=type=bind,target=/source pip install --no-cache-dir "/source[dask,encoder,parquet,warc]"

# Open to any user id, so that the container can run as the owner of the mounted folder.
RUN install -d -m 1777 /cache /data
ENV MINER_CACHE=/cache
USER 1000:1000
WORKDIR /data
ENTRYPOINT ["miner"]
CMD ["--help"]

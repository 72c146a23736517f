# Elasticsearch, Kibana and miner on one machine. There is no login, so the ports are on loopback only.
name: miner

services:
  elasticsearch:
    image: docker.elastic.co/elasticsearch/elasticsearch:8.19.21
    environment:
      discovery.type: single-node
      xpack.security.enabled: "false"
      ES_JAVA_OPTS: -Xms2g -Xmx2g
    ports:
      - "127.0.0.1:9200:9200"
    volumes:
      - indices:/usr/share/elasticsearch/data
    healthcheck:
      test: ["CMD", "curl", "-fs", "http://localhost:9200/_cluster/health?wait_for_status=yellow&timeout=4s"]
      interval: 5s
      timeout: 5s
      retries: 60

  kibana:
    image: docker.elastic.co/kibana/kibana:8.19.21
    environment:
      ELASTICSEARCH_HOSTS: http://elasticsearch:9200
    ports:
      - "127.0.0.1:5601:5601"
    depends_on:
      elasticsearch:
        condition: service_healthy
    healthcheck:
      test: ["CMD", "curl", "-fs", "http://localhost:5601/api/status"]
      interval: 5s
      timeout: 5s
      retries: 120

  # Not started by `up`; use `docker compose run --rm miner ...`.
  # It sees the top of the repository, or the folder MINER_DATA. To it, Kibana is http://kibana:5601.
  miner:
    profiles: [tools]
    build:
      context: ..
      dockerfile: docker/Dockerfile
    user: "${MINER_USER:-1000:1000}"
    environment:
      MINER_ES_URL: http://elasticsearch:9200
    volumes:
      - ${MINER_DATA:-..}:/data
      - kernels:/cache
    depends_on:
      elasticsearch:
        condition: service_healthy

volumes:
  indices:
  kernels:

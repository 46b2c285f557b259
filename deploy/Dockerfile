# The image of every radarnet service. From a checkout: docker build -f deploy/Dockerfile .
ARG BASE_IMAGE=python:3.11-slim

FROM ${BASE_IMAGE} AS wheel
COPY . /source
RUN python -m pip wheel --quiet --no-cache-dir --no-deps --wheel-dir /wheel /source \
    && python -c "import tomllib; \
project = tomllib.load(open('/source/pyproject.toml', 'rb'))['project']; \
print(*sorted(project['dependencies']), sep='\n')" > /requirements.txt

FROM ${BASE_IMAGE} AS radarnet
# The arrays are small, so BLAS threads would only cost memory and start-up time.
ENV OPENBLAS_NUM_THREADS=1 PYTHONUNBUFFERED=1 HOME=/tmp \
    PIP_NO_CACHE_DIR=1 PIP_ROOT_USER_ACTION=ignore PIP_DISABLE_PIP_VERSION_CHECK=1
# The dependencies have a layer to themselves, which outlives any change to the code.
COPY --from=wheel /requirements.txt /opt/radarnet/
RUN python -m pip install --quiet --no-compile --requirement /opt/radarnet/requirements.txt
COPY --from=wheel /wheel /opt/radarnet/
# A read-only container cannot cache bytecode, so what the services import is compiled here.
# A new volume takes its owner from the folder that it covers.
RUN python -m pip install --quiet --no-deps /opt/radarnet/*.whl \
    && python -c "import radarnet.serve.main, radarnet.node.service, \
radarnet.truth_server.service, radarnet.monitor.service, zmq.auth.thread" \
    && install -d -o 10001 -g 10001 /recordings
USER 10001:10001
ENTRYPOINT ["python", "-P", "-m", "radarnet.serve"]

# The image of every radarnet service. From a checkout: docker build -f deploy/Dockerfile .
ARG BASE_IMAGE=python:3.11-slim

FROM ${BASE_IMAGE} AS package
COPY . /source
RUN python -m pip install --quiet --no-cache-dir --no-deps --no-compile --target /rest /source \
    && python -c "import os; os.rename('/rest/radarnet', '/code')" \
    && python -P /code/deploy/requirements.py /source/pyproject.toml > /requirements.txt

# A read-only container can cache neither bytecode nor the kernel, so both are compiled here.
FROM ${BASE_IMAGE} AS radarnet
# The arrays are small, so BLAS threads would only cost memory and start-up time.
# The processor is generic, as the image may run on another host than the one that builds it.
ENV OPENBLAS_NUM_THREADS=1 NUMBA_CPU_NAME=generic PYTHONUNBUFFERED=1 HOME=/tmp \
    PYTHONPATH=/opt/radarnet PATH=/opt/radarnet/bin:$PATH \
    PIP_NO_CACHE_DIR=1 PIP_ROOT_USER_ACTION=ignore PIP_DISABLE_PIP_VERSION_CHECK=1
ENTRYPOINT ["python", "-P", "-m", "radarnet.serve"]
# The dependencies have a layer to themselves, which outlives any change to the code.
# Slim images come without the standard library's bytecode, so all of the path is compiled.
COPY --from=package /requirements.txt /opt/radarnet/
RUN python -m pip install --quiet --no-compile --requirement /opt/radarnet/requirements.txt \
    && python -W ignore -c "import compileall, re, sys; \
unused = re.compile('/(tests?|pip|pygments/lexers)/'); \
[compileall.compile_dir(folder, rx=unused, quiet=2, workers=0) for folder in sys.path if folder]"
# This layer depends on the code alone, so all deployments share it, and a checkout's image too.
# A new volume takes its owner from the folder that it covers.
COPY --from=package /code /opt/radarnet/radarnet
RUN python -m compileall -q /opt/radarnet/radarnet \
    && python -m radarnet.serve.warm \
    && install -d -o 10001 -g 10001 /recordings
USER 10001:10001
COPY --from=package /rest /opt/radarnet

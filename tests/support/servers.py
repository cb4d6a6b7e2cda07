"""Real stores on loopback, each in a scratch folder."""

import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import httpx

OXIGRAPH = shutil.which("oxigraph", path=Path(sys.executable).parent) or "oxigraph"
# The settings of Debian's virtuoso-opensource-7 package, limits included. Only paths and ports are
# our own. Left out: the wiki plugins, which are in another package, and the broadcast of its name.
VIRTUOSO_SETTINGS = {
    "Database": "DatabaseFile=virtuoso.db ErrorLogFile=virtuoso.log LockFile=virtuoso.lck "
    "TransactionFile=virtuoso.trx xa_persistent_file=virtuoso.pxa ErrorLogLevel=7 FileExtend=200 "
    "MaxCheckpointRemap=2000 Striping=0 TempStorage=TempDatabase",
    "TempDatabase": "DatabaseFile=temp.db TransactionFile=temp.trx MaxCheckpointRemap=2000 "
    "Striping=0",
    "Parameters": "ServerPort=127.0.0.1:{sql_port} LiteMode=0 DisableUnixSocket=1 "
    "DisableTcpSocket=0 MaxClientConnections=10 CheckpointInterval=60 O_DIRECT=0 CaseMode=2 "
    "MaxStaticCursorRows=5000 CheckpointAuditTrail=0 AllowOSCalls=0 SchedulerInterval=10 "
    "DirsAllowed=. ThreadCleanupInterval=0 ThreadThreshold=10 ResourcesCleanupInterval=0 "
    "FreeTextBatchSize=100000 SingleCPU=0 PrefixResultNames=0 RdfFreeTextRulesSize=100 "
    "IndexTreeMaps=256 MaxMemPoolSize=200000000 MacSpotlight=0 IndexTreeMaps=64 MaxQueryMem=2G "
    "VectorSize=1000 MaxVectorSize=1000000 AdjustVectorSize=0 ThreadsPerQuery=4 "
    "AsyncQueueMaxThreads=10 NumberOfBuffers=10000 MaxDirtyBuffers=6000",
    "HTTPServer": "ServerPort=127.0.0.1:{http_port} ServerRoot=. MaxClientConnections=10 "
    "DavRoot=DAV EnabledDavVSP=0 HTTPProxyEnabled=0 TempASPXDir=0 ServerThreads=10 "
    "MaxKeepAlives=10 KeepAliveTimeout=10 MaxCachedProxyConnections=10 "
    "ProxyConnectionCacheTimeout=15 HTTPThreadSize=280000 HttpPrintWarningsInOutput=0 "
    "Charset=UTF-8 MaintenancePage=atomic.html EnabledGzipContent=1",
    "AutoRepair": "BadParentLinks=0",
    "Client": "SQL_PREFETCH_ROWS=100 SQL_PREFETCH_BYTES=16000 SQL_QUERY_TIMEOUT=0 SQL_TXN_TIMEOUT=0",
    "VDB": "ArrayOptimization=0 NumArrayParameters=10 VDBDisconnectTimeout=1000 "
    "KeepConnectionOnFixedThread=0",
    "Replication": "ServerName=db ServerEnable=1 QueueMax=50000",
    "URIQA": "DynamicLocal=0 DefaultHost=127.0.0.1:{http_port}",
    "SPARQL": "ResultSetMaxRows=10000 MaxQueryCostEstimationTime=400 MaxQueryExecutionTime=60 "
    "DeferInferenceRulesInit=0",
}
VIRTUOSO_INI = "".join(
    f"[{section}]\n" + "".join(f"{entry.replace('=', ' = ')}\n" for entry in entries.split())
    for section, entries in VIRTUOSO_SETTINGS.items()
)
_sql_ports = {}


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextmanager
def serving(command, folder, ready_url):
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with (
        subprocess.Popen(command, cwd=folder, **quiet) as process,
        httpx.Client(trust_env=False) as client,
    ):
        try:
            for _ in range(2400):
                assert process.poll() is None, f"{command[0]} ended at its start"
                try:
                    if client.get(ready_url).status_code < 500:
                        break
                except httpx.TransportError:
                    pass
                time.sleep(0.05)
            yield
        finally:
            process.kill()


@contextmanager
def oxigraph(folder):
    """Yields the Graph Store address."""
    address = f"127.0.0.1:{free_port()}"
    command = [OXIGRAPH, "serve", "--location", folder, "--bind", address]
    with serving(command, Path(folder).parent, f"http://{address}/"):
        yield f"http://{address}/store"


@contextmanager
def virtuoso(folder):
    """Yields the Graph Store address. A new database has the user dba, with the password dba."""
    port, sql_port = free_port(), free_port()
    (folder / "virtuoso.ini").write_text(VIRTUOSO_INI.format(sql_port=sql_port, http_port=port))
    address = f"http://127.0.0.1:{port}/sparql-graph-crud-auth"
    _sql_ports[address] = sql_port
    command = ["virtuoso-t", "-f", "-c", "virtuoso.ini"]
    with serving(command, folder, f"http://127.0.0.1:{port}/sparql"):
        yield address


def virtuoso_sql(address, *statements):
    """Runs SQL as the administrator of a Virtuoso that `virtuoso` started."""
    command = ["isql-vt", f"127.0.0.1:{_sql_ports[address]}", "dba", "dba"]
    script = "".join(f"{statement};\n" for statement in statements)
    result = subprocess.run(command, input=script, capture_output=True, text=True, check=True)
    assert "*** Error" not in result.stdout + result.stderr, result.stdout + result.stderr

"""A real Ray cluster of two nodes that talks to nothing beyond loopback. Import this before Ray."""

import os
import signal
import time
from contextlib import contextmanager
from unittest import mock

# Ray reads these on import. Without the first it looks for the machine's outer address, and listens there.
os.environ.update(RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER="0", RAY_USAGE_STATS_ENABLED="0")

import psutil
import ray
from ray.cluster_utils import Cluster


@contextmanager
def two_nodes():
    node = {"num_cpus": 1, "object_store_memory": 100 << 20, "node_ip_address": "127.0.0.1"}
    # Ray's API server asks cloud metadata addresses and reports home, even with usage statistics off.
    with mock.patch("ray._private.node.Node.start_api_server"):
        cluster = Cluster(initialize_head=True, head_node_args=node)
    try:
        cluster.add_node(**node)
        ray.init(address=cluster.address)
        yield
    finally:
        ray.shutdown()
        cluster.shutdown()


def kill_worker(task):
    """Kill a worker of this process's cluster once it runs the task, and return whether there was one."""
    for _ in range(1000):
        for process in psutil.Process().children(recursive=True):
            try:
                if "".join(process.cmdline()).startswith(f"ray::{task}"):
                    process.send_signal(signal.SIGKILL)
                    return True
            except psutil.Error:
                continue
        time.sleep(0.01)
    return False

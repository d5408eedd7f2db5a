"""A real Slurm of one node, on loopback, in a folder of its own."""

import getpass
import os
import secrets
import shutil
import socket
import subprocess
import time
from contextlib import ExitStack, contextmanager

_PATH = os.pathsep.join([os.environ["PATH"], "/usr/sbin"])
IS_INSTALLED = all(shutil.which(program, path=_PATH) for program in ("munged", "slurmctld", "slurmd", "sbatch"))


def free_ports(count):
    with ExitStack() as stack:
        probes = [stack.enter_context(socket.create_server(("127.0.0.1", 0))) for _ in range(count)]
        return [probe.getsockname()[1] for probe in probes]


def _settings(folder):
    controller_port, node_port = free_ports(2)
    settings = {
        "ClusterName": "test",
        "SlurmctldHost": f"{socket.gethostname().partition('.')[0]}(127.0.0.1)",
        "SlurmctldPort": controller_port,
        "SlurmdPort": node_port,
        "CommunicationParameters": "NoCtldInAddrAny,NoInAddrAny",
        "SlurmUser": getpass.getuser(),
        "SlurmdUser": getpass.getuser(),
        "AuthInfo": f"socket={folder}/munge",
        "StateSaveLocation": folder,
        "SlurmdSpoolDir": folder,
        "SlurmctldPidFile": folder / "controller.pid",
        "SlurmdPidFile": folder / "node.pid",
        # No cgroups, which a container may not write to, and no waiting to start a job.
        "ProctrackType": "proctrack/linuxproc",
        "TaskPlugin": "task/none",
        "MpiDefault": "none",
        "SelectType": "select/cons_tres",
        "SelectTypeParameters": "CR_CPU",
        "SchedulerParameters": "batch_sched_delay=0,sched_interval=1",
        "SlurmdParameters": "config_overrides",
        "NodeName": "node NodeHostname=localhost NodeAddr=127.0.0.1 CPUs=2 RealMemory=16000",
        "PartitionName": "all Nodes=node Default=YES",
    }
    return "".join(f"{key}={value}\n" for key, value in settings.items())


@contextmanager
def _daemon(words, folder, environment):
    with (folder / f"{words[0]}.log").open("w") as log:
        process = subprocess.Popen(words, env=environment, stdout=log, stderr=log, cwd=folder)
    try:
        yield
    finally:
        process.terminate()
        try:
            process.wait(10)
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()


def _wait_until(condition, folder):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline, "\n".join(log.read_text() for log in folder.glob("*.log"))
        time.sleep(0.1)


@contextmanager
def running_slurm(folder):
    """Yield the file that SLURM_CONF must name."""
    (settings := folder / "slurm.conf").write_text(_settings(folder))
    (key := folder / "key").write_bytes(secrets.token_bytes(64))
    key.chmod(0o600)
    environment = os.environ | {"SLURM_CONF": str(settings), "PATH": _PATH}

    def output(*words):
        return subprocess.run(words, env=environment, capture_output=True, text=True).stdout.strip()

    munge = [
        f"--{name}={folder / file}"
        for name, file in {"key-file": "key", "socket": "munge", "pid-file": "munge.pid", "seed-file": "seed"}.items()
    ]
    with ExitStack() as daemons:
        daemons.enter_context(_daemon(["munged", "--foreground", "--force", *munge], folder, environment))
        _wait_until((folder / "munge").exists, folder)
        daemons.enter_context(_daemon(["slurmctld", "-D"], folder, environment))
        daemons.enter_context(_daemon(["slurmd", "-D", "-N", "node"], folder, environment))
        _wait_until(lambda: output("sinfo", "--noheader", "--format=%t") == "idle", folder)
        try:
            yield settings
        finally:
            output("scancel", "--me")
            _wait_until(lambda: not output("squeue", "--noheader"), folder)

import subprocess

from tests.debian_packages import require_debian_packages


def self_signed(folder, names):
    """Writes server.crt and server.key, and returns the first."""
    require_debian_packages("openssl")
    command = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test"
    files = "-keyout server.key -out server.crt"
    arguments = [*command.split(), *files.split(), "-addext", f"subjectAltName={names}"]
    subprocess.run(arguments, cwd=folder, check=True, capture_output=True)
    return folder / "server.crt"

"""An HTTP client that knows the life of a job."""

import json
import time

import httpx
import numpy as np

from tests.support.processes import eventually

ENDED = ("succeeded", "failed", "canceled")


class Api(httpx.Client):
    def __init__(self, url, key=None):
        headers = {"Authorization": f"Bearer {key}"} if key else {}
        super().__init__(base_url=url, headers=headers, timeout=70, trust_env=False)

    def send_job(self, route, headers=None, **fields):
        """POST to /v1/`route`. Fields may be NumPy arrays, in which NaN is a missing value."""
        return self.post(f"/v1/{route}", content=json.dumps(fields, default=_with_nulls), headers=headers)

    def submit(self, route, **fields):
        response = self.send_job(route, **fields)
        assert response.status_code == 202, response.text
        return response.json()["id"]

    def job(self, job_id):
        return self.get(f"/v1/jobs/{job_id}").raise_for_status().json()

    def wait(self, job_id, seconds=120):
        deadline = time.monotonic() + seconds
        while True:
            job = self.get(f"/v1/jobs/{job_id}", headers={"Prefer": "wait=2"}).json()
            if job["status"] in ENDED:
                return job
            assert time.monotonic() < deadline, job
            time.sleep(0.05)

    def result(self, job_id, seconds=120):
        job = self.wait(job_id, seconds)
        assert job["status"] == "succeeded", job
        return self.get(job["result_url"]).raise_for_status().json()

    def run(self, route, **fields):
        """Submit, wait, and return the result."""
        return self.result(self.submit(route, **fields))

    def await_status(self, job_id, status):
        eventually(lambda: self.job(job_id)["status"] == status, what=f"status {status}")

    def is_alive(self):
        return self._answers("/healthz")

    def is_ready(self):
        return self._answers("/readyz")

    def _answers(self, probe):
        try:
            return self.get(probe, timeout=2).status_code == 200
        except httpx.TransportError:
            return False

    def metric(self, name):
        lines = self.get("/metrics").raise_for_status().text.splitlines()
        return next(float(line.rsplit(" ", 1)[1]) for line in lines if line.startswith(f"{name} "))


def _with_nulls(array):
    return np.where(np.isnan(array), None, array).tolist()


def problem(response, status):
    """Check that the answer is a problem with this status, and return its body."""
    assert response.status_code == status, response.text
    assert response.headers["content-type"] == "application/problem+json"
    assert response.json()["status"] == status
    return response.json()

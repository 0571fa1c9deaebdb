"""Keeps a folder in step with the prover and the board.

A proof reaches the board only once the manifest says that its parts are to be kept. So they outlast any
result that names them, however the run ends.
"""

import threading
import time
import zlib
from collections.abc import Hashable

from schedcert.instances.bound import Bound, Certificate
from schedcert.numeric import jsontext
from schedcert.proving.board import ProvingBoard, digests_in, stands_alone
from schedcert.proving.folder import CannotWrite, ProofFolder
from schedcert.proving.manifest import Manifest
from schedcert.proving.prover import Prover
from schedcert.solving.proof_request import size_in_words
from schedcert.verify.proof_folders import MAX_PART_BYTES, remembering

SAVE_SECONDS = 2.0
# A large manifest is saved less often, so that saving takes only this share of one thread's time.
SAVING_SHARE = 0.05
MAX_SAVE_SECONDS = 30.0


class Keeper:
    def __init__(self, folder: ProofFolder, manifest: Manifest, board: ProvingBoard) -> None:
        self.folder = folder
        self.manifest = manifest
        self.board = board
        # Until there is one, the manifest's state stays as it was read.
        self.prover: Prover | None = None
        # Held for each call of the prover.
        self.turn = threading.Condition()
        # The claims of the parts that count as checked, and the files among them that were not replayed.
        self.passed: set[Hashable] = set()
        self.only_hashed: set[str] = set()
        # Whether the long proof has ever passed the ordinary bound, and why the proving has had to stop.
        self.has_led = False
        self.obstacle: str | None = None
        # The ordinary bound that the manifest stands for. None while the saved one is still to be checked.
        self.saved_ordinary: Bound | None = None
        # The files that results of earlier runs may name, and those that the manifest on the disk keeps.
        self._kept_before = set(manifest.kept)
        self._kept_on_disk = set(manifest.kept)
        self._posted: Certificate | None = None
        # The files that a result of this run may name.
        self._offered: set[str] = set()
        self._next_save = 0.0
        self._saving = threading.RLock()

    def stop(self, obstacle: object) -> None:
        self.obstacle = self.obstacle or str(obstacle)

    def _store_ordinary(self) -> None:
        best = self.board.ordinary
        if self.saved_ordinary is None or best.score <= self.saved_ordinary.score:
            return
        self.saved_ordinary = best
        content = jsontext.dumps(best.certificate).encode()
        if len(content) <= MAX_PART_BYTES:
            try:
                self.manifest.ordinary = best.source, self.folder.put(zlib.compress(content, 1))
            except CannotWrite as obstacle:
                self.stop(obstacle)

    def save(self) -> None:
        """Raises `CannotWrite`."""
        with self._saving:
            began = time.monotonic()
            manifest = self.manifest
            self._store_ordinary()
            if self.board.best is not None:
                manifest.schedule = self.board.best
            manifest.kept = self._kept_before | self._offered
            with self.turn:
                if self.prover is not None:
                    manifest.state = self.prover.to_json()
                    manifest.files = self.prover.files()
                ordinary = {manifest.ordinary[1]} if manifest.ordinary else set()
                self.folder.keep_only(manifest.files | manifest.kept | ordinary)
                # The state may share lists with the prover.
                content = manifest.to_bytes()
            self.folder.write_manifest(content)
            self._kept_on_disk = manifest.kept
            pause = (time.monotonic() - began) / SAVING_SHARE
            self._next_save = began + min(max(SAVE_SECONDS, pause), MAX_SAVE_SECONDS)

    def try_to_save(self) -> None:
        try:
            self.save()
        except CannotWrite as obstacle:
            self.stop(obstacle)

    def tend(self) -> None:
        """To be called often, by a thread that does no proving."""
        if time.monotonic() >= self._next_save and self.obstacle is None:
            self.try_to_save()
            self.folder.hand_over()
        with self.turn:
            words = self.prover.progress() if self.prover else ""
        self.board.long_proof = "  ".join(filter(None, [words, f"folder {size_in_words(self.folder.size)}"]))

    def post(self, prover: Prover) -> None:
        """Put its proof on the board, if that is new. Raises `CannotWrite` and `CertificateError`."""
        with self.turn:
            if prover.certificate() is self._posted:
                return
        with self._saving:
            with self.turn:
                certificate = prover.certificate()
            if certificate is None or certificate is self._posted:
                return
            digests = digests_in(certificate)
            self._offered |= digests
            if not digests <= self._kept_on_disk:
                self.save()
            with remembering(self.passed):
                located = {**certificate, "folder": str(self.folder.path)}
                proven = self.board.accept_bound(prover.source, located)
            self.has_led |= proven > self.board.ordinary.value
            self._posted = certificate
            leading = self.board.checked.certificate
            # Once the board is halted, a result may hold the proof before this one.
            if not self.board.halted:
                self._offer_only(leading)

    def _offer_only(self, certificate: Certificate | None) -> None:
        self._offered = set() if certificate is None or stands_alone(certificate) else digests_in(certificate)

    def finish(self, returned: Certificate) -> None:
        """The last save. Of this run's proofs, only the one in its result need be kept for good."""
        with self._saving:
            self._offer_only(returned)
            self._kept_before |= self._offered
            self.try_to_save()

"""Content as text for a browser to keep: compressed and, given an account's key, encrypted for that account alone."""

import base64
import hmac
import zlib

_MOST_BYTES = 100 * 2**20


def key_for(account: str, secret: str) -> bytes:
    """The same in every process that has the server's `secret`, and after a restart."""
    digest = hmac.digest(secret.encode(), f"unsaved work of {account}".encode(errors="replace"), "sha256")
    return base64.urlsafe_b64encode(digest)


def seal(content: bytes, key: bytes | None) -> str:
    compressed = zlib.compress(content, level=1)
    if key is None:
        return base64.urlsafe_b64encode(compressed).decode()
    from cryptography.fernet import Fernet  # comes with the extra for sign-in

    return Fernet(key).encrypt(compressed).decode()


def unseal(text: str, key: bytes | None) -> bytes:
    """Raises `ValueError` if the text is damaged, or was sealed with another key."""
    compressed = base64.urlsafe_b64decode(text) if key is None else _decrypted(text, key)
    unpacker = zlib.decompressobj()
    try:
        content = unpacker.decompress(compressed, _MOST_BYTES)
    except zlib.error:
        raise ValueError("it is damaged") from None
    if not unpacker.eof:
        raise ValueError("it breaks off, or is too large")
    return content


def _decrypted(text: str, key: bytes) -> bytes:
    from cryptography.fernet import Fernet, InvalidToken

    try:
        return Fernet(key).decrypt(text)
    except InvalidToken:
        raise ValueError("it was sealed with another key, or is damaged") from None

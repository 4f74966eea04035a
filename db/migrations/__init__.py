"""The ledger's formats. Each Alembic revision is one format, and is named by its number."""

from pathlib import Path

from sqlalchemy import Connection

FORMAT = 1
APPLICATION_ID = 0x47434C52
"""'GCLR', in the SQLite header of every ledger."""


def create(connection: Connection) -> None:
    """Give an empty database the current format, without the time that Alembic takes to load."""
    schema = Path(__file__).with_name("schema.sql").read_text(encoding="utf-8")
    database = connection.connection.driver_connection
    assert database is not None
    database.executescript(f"BEGIN; {schema} COMMIT;")


def upgrade(connection: Connection) -> None:
    """Bring an empty or older database to the current format, in the caller's transaction."""
    from alembic import command
    from alembic.config import Config

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(Path(__file__).parent).replace("%", "%%"))
    command.upgrade(config, str(FORMAT))

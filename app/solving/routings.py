"""Which problem a claim is about, where a file is a permutation benchmark that we read as a flow shop."""

from schedcert.instances.base import Instance
from schedcert.instances.shop import ShopInstance


def routing_of(instance: Instance) -> str | None:
    return instance.routing if isinstance(instance, ShopInstance) else None


def as_published(instance: Instance) -> Instance:
    """The problem that a bare value on this instance is taken to be about."""
    if isinstance(instance, ShopInstance) and instance.published_routing:
        return instance.replaced(routing=instance.published_routing)
    return instance


def routing_notes(instance: Instance) -> tuple[str, ...]:
    if not instance.published_routing:
        return ()
    return (
        "solved as a flow shop, whose job order may change between machines. Results published on such "
        f"files keep one order, as --routing {instance.published_routing} does",
    )

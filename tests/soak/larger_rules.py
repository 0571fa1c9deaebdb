"""Random constraints for an instance of 12 to 40 operations. They bind, and most leave it a schedule."""

from helpers.every_start import Oracle
from soak.larger_shops import likely_makespan

# Limits on objectives are drawn apart from these, close to what can be reached.
SHOP_TYPES = ("precedence", "window", "transport", "no-wait", "blocking", "closed", "resource")
PROJECT_TYPES = ("precedence", "window", "resource")
TYPES_OF = {"project": PROJECT_TYPES, "single": (*PROJECT_TYPES, "closed")}


class RuleDrawer:
    def __init__(self, draw, data, longest):
        self.draw = draw
        self.data = data
        self.longest = longest
        self.shop = Oracle(data)
        self.span = likely_makespan(data)
        self.is_shop = data["problem"] == "shop"
        self.step_key = "stage" if self.is_shop else "operation"
        self.stations = range(1, len(data["machines"]) + 1) if self.is_shop else data.get("machines", [1])

    def _operation(self, key):
        return {"job": key[0] + 1, self.step_key: key[1] + 1}

    def _work(self, key):
        has_steps = self.data["problem"] in ("shop", "jobshop")
        return self._operation(key) if has_steps and self.draw.random() < 0.7 else {"job": key[0] + 1}

    def precedence(self):
        draw = self.draw
        first, second = sorted(draw.sample(list(self.shop.ways), 2))
        keys = self.shop.of_job[first[0]]
        if first != keys[-1] and draw.random() < 0.4:
            second = keys[keys.index(first) + 1]
        is_in_one_job = first[0] == second[0]
        name = self._operation if is_in_one_job else self._work
        rule = {"before": name(first), "after": name(second)}
        rule["min"] = draw.choice([0, draw.randint(-self.longest, self.longest)])
        room = draw.randint(0, self.longest if is_in_one_job else self.span // 2)
        if draw.random() < 0.3:
            rule["from"] = "start"
            room += self.longest
        if draw.random() < 0.5:
            rule["max"] = max(rule["min"], 0) + room
        return rule

    def window(self):
        draw = self.draw
        key = draw.choice(list(self.shop.ways))
        rule = self._work(key)
        moments = {
            "earliest_start": draw.randint(0, self.span // 2),
            "latest_start": draw.randint(self.span // 2, self.span),
            "latest_end": draw.randint(2 * self.span // 3, 3 * self.span // 2),
        }
        rule |= draw.sample(list(moments.items()), draw.choice([1, 1, 2]))
        if self.step_key in rule and self.shop.factories == 1 and draw.random() < 0.4:
            station, machine = draw.choice(list(self.shop.ways[key]))
            rule["machine"] = machine + 1 if self.is_shop else station
        return rule

    def transport(self):
        names = [str(station) for station in self.stations]
        most = self.longest // 2
        return {"times": {origin: {goal: self.draw.randint(0, most) for goal in names} for origin in names}}

    def closed(self):
        draw = self.draw
        station = draw.choice(self.stations)
        rule = {"stage" if self.is_shop else "machine": station}
        if self.is_shop and draw.random() < 0.5:
            rule["machine"] = draw.randint(1, self.data["machines"][station - 1])
        pauses = draw.random() < 0.65
        if draw.random() < 0.4:
            every = self.longest * (draw.choice([1, 2]) if pauses else 2)
            start = draw.randint(0, every)
            rule |= {"spans": [[start, start + draw.randint(1, every // 3)]], "every": every}
        else:
            starts = [draw.randint(0, self.span) for _ in range(draw.randint(1, 3))]
            rule["spans"] = [[start, start + draw.randint(1, self.longest)] for start in starts]
        return rule | {"pauses": pauses}

    def resource(self):
        draw = self.draw
        capacity = draw.randint(2, 6)
        routes = self.data.get("times") or self.data.get("routes")
        steps = [len(route) for route in routes] if routes and not self.shop.is_project else None
        demands = [
            [draw.choice([0, 1, draw.randint(1, capacity)]) for _ in range(count)]
            for count in steps or [1] * len(self.shop.of_job)
        ]
        rule = {"name": f"R{draw.getrandbits(20)}", "capacity": capacity, "demands": demands}
        if draw.random() < 0.3:
            first, second = sorted(draw.sample(range(self.span + 2), 2))
            rule["changes"] = [[first, draw.randint(0, capacity + 1)], [second, capacity]]
        return rule

    def constraints(self, name):
        if name in ("no-wait", "blocking"):
            return [{"type": name}]
        most = {"precedence": 5, "window": 4, "closed": 4, "resource": 2, "transport": 1}[name]
        return [{"type": name, **getattr(self, name)()} for _ in range(self.draw.randint(1, most))]

def take(weights, values, capacity, most):
    chosen = []
    for item in range(min(most, len(weights))):
        if weights[[*chosen, item]].sum() <= capacity:
            chosen.append(item)
            yield {"value": values[chosen].sum(), "indices": chosen, "tried": item + 1}

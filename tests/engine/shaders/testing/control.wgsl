// Divergent branches, loops, calls and local arrays, steered by the input.

override rounds: u32;

var<storage, read> input: array<u32>;
#channels output u32 32

struct Pair { count: u32, parts: vec3u }

const PRIMES = array<u32, 7>(2, 3, 5, 7, 11, 13, 17);

var<private> calls: u32 = 1u;

fn first_factor(n: u32) -> u32 {
    calls += 1u;
    for (var i = 0u; i < 7u; i++) {
        if n % PRIMES[i] == 0u {
            return PRIMES[i];
        }
        calls += 2u;
    }
    return n;
}

fn collatz(start: u32) -> u32 {
    var n = start;
    var steps = 0u;
    while n > 1u && steps < 40u {
        n = select(3u * n + 1u, n / 2u, (n & 1u) == 0u);
        steps++;
    }
    return steps;
}

fn bump(pair: ptr<function, Pair>, by: u32) {
    if by == 0u {
        return;
    }
    (*pair).count += 1u;
    (*pair).parts[by % 3u] += by;
}

fn nested(x: u32) -> u32 {
    var sum = 0u;
    for (var i = 0u; i < rounds; i++) {
        if ((x >> i) & 3u) == 0u {
            continue;
        }
        var j = 0u;
        loop {
            if input[(x + j) % arrayLength(&input)] % 5u == i {
                break;
            }
            if j + i == (x & 15u) {
                return sum ^ 0xabcdu;
            }
            sum = sum * 3u + j;
            continuing {
                j++;
                break if j > i;
            }
        }
        sum += j;
    }
    return sum;
}

fn chosen(x: u32) -> u32 {
    var result = 7u;
    switch x % 7u {
        case 0u, 3u: { result = x >> 3u; }
        case 1u: {
            if x > 1000u {
                break;
            }
            result = 1u;
        }
        default: { result += PRIMES[x % 7u]; }
        case 5u: { return 55u; }
    }
    return result + 1u;
}

fn main(id: u32) {
    let x = input[id];
    output_set(0u, id, first_factor(x));
    output_set(1u, id, collatz(x & 255u));
    output_set(2u, id, nested(x));
    output_set(3u, id, chosen(x));
    var pairs: array<Pair, 5>;
    for (var i = 0u; i < rounds; i++) {
        var pair = pairs[(x >> i) % 5u];
        bump(&pair, (x >> (2u * i)) & 7u);
        pairs[i % 5u] = pair;
    }
    output_set(4u, id, pairs[x % 5u].count + dot(pairs[rounds % 5u].parts, vec3u(1u, 100u, 10000u)));
    if x % 3u == 0u || (rounds > 4u && first_factor(x + 1u) == 2u) {
        output_set(5u, id, calls);
        return;
    }
    output_set(6u + (x & 1u), id, calls);
}

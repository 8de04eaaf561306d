-- Whole messages, less the place and the time that begin and end them.
local check = {}

local function failure_of(message, body, ...)
    local succeeded, failure = pcall(body, ...)
    expect.equal(succeeded, false, message)
    local words = tostring(failure):gsub("^.-:%d+: ", ""):gsub(" %(at [%d.]+ %a+%)$", "")
    expect.equal(words, message)
    return failure
end

--- The call must be a mistake in the scene.
function check.refused(message, body, ...)
    expect.equal(type(failure_of(message, body, ...)), "string", message)
end

--- The call must fail on the board, or as an expectation.
function check.fails(kind, message, body, ...)
    expect.equal(failure_of(message, body, ...).kind, kind, message)
end

--- `try(value)` must take both ends of the range, and nothing beyond them.
function check.range(method, name, lowest, highest, try)
    local message = ("%s: '%s' must be a whole number from %d to %d"):format(method, name, lowest, highest)
    for _, value in ipairs { lowest - 1, highest + 1, lowest + 0.5, tostring(lowest) } do
        check.refused(message, try, value)
    end
    try(lowest)
    try(highest)
end

function check.repeated(value, count)
    local list = {}
    for i = 1, count do
        list[i] = value
    end
    return list
end

--- The edges of a net while a function runs, as "NS:LEVEL" from its start.
function check.edges(name, body)
    local start, words = now(), {}
    for i, edge in ipairs(net.edges({ name }, body).edges[name]) do
        words[i] = ("%.0f:%s"):format(edge[1] - start, edge[2] or "z")
    end
    return table.concat(words, " ")
end

return check

-- Has wrk count the searches that are no success or are cut short, and end its output with a line of JSON.
local threads = {}
incomplete = 0

function setup(thread)
  table.insert(threads, thread)
end

function response(status, _, body)
  if status ~= 200 or not body:find('"cut_short":null', 1, true) then
    incomplete = incomplete + 1
  end
end

function done(summary, latency)
  local errors = summary.errors
  print(string.format('{"replies": %d, "errors": %d, "incomplete": %d, "slow": %d}', summary.requests,
    errors.connect + errors.read + errors.write + errors.timeout, threads[1]:get("incomplete"), latency:percentile(99)))
end

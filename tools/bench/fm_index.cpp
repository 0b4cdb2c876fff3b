// The FM-index baseline: SDSL's compressed suffix array behind a minimal command line.
//
//   fm-index build TEXT INDEX      leaves SDSL's temporary files in the working directory while it runs
//   fm-index count INDEX FILE.pc   prints "OCCURRENCES SECONDS" for all patterns, loading excluded

#include <chrono>
#include <cstdint>
#include <cstdio>
#include <fstream>
#include <stdexcept>
#include <string>
#include <vector>

#include <sdsl/suffix_arrays.hpp>

namespace {

using FmIndex = sdsl::csa_wt<sdsl::wt_huff<sdsl::rrr_vector<127>>, 32, 64>;

std::vector<std::string> read_patterns(const std::string& path) {
    std::ifstream file(path, std::ios::binary);
    std::string header;
    std::getline(file, header);
    size_t number = 0, length = 0;
    if (std::sscanf(header.c_str(), "# number=%zu length=%zu", &number, &length) != 2) {
        throw std::runtime_error(path + " is not a Pizza&Chili pattern file");
    }
    std::vector<std::string> patterns(number, std::string(length, '\0'));
    for (auto& pattern : patterns) {
        if (!file.read(pattern.data(), length)) throw std::runtime_error(path + " is truncated");
    }
    return patterns;
}

void build(const std::string& text_path, const std::string& index_path) {
    if (!std::ifstream(text_path)) throw std::runtime_error("cannot read " + text_path);
    FmIndex index;
    sdsl::construct(index, text_path, 1);
    if (!sdsl::store_to_file(index, index_path)) throw std::runtime_error("cannot write " + index_path);
}

void count(const std::string& index_path, const std::string& patterns_path) {
    FmIndex index;
    if (!sdsl::load_from_file(index, index_path)) throw std::runtime_error("cannot read " + index_path);
    const auto patterns = read_patterns(patterns_path);

    const auto start = std::chrono::steady_clock::now();
    size_t occurrences = 0;
    for (const auto& pattern : patterns) {
        const auto* bytes = reinterpret_cast<const uint8_t*>(pattern.data());
        occurrences += sdsl::count(index, bytes, bytes + pattern.size());
    }
    const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start;
    std::printf("%zu %.9f\n", occurrences, elapsed.count());
}

}  // namespace

int main(int argc, char** argv) {
    try {
        const std::string verb = argc == 4 ? argv[1] : "";
        if (verb == "build") {
            build(argv[2], argv[3]);
        } else if (verb == "count") {
            count(argv[2], argv[3]);
        } else {
            throw std::runtime_error("expected `build TEXT INDEX` or `count INDEX FILE.pc`");
        }
    } catch (const std::exception& error) {
        std::fprintf(stderr, "fm-index: %s\n", error.what());
        return 2;
    }
}

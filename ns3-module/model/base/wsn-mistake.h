// SPDX-License-Identifier: MIT

#ifndef WSN_MISTAKE_H
#define WSN_MISTAKE_H

// What becomes of a mistake in the user's input. The Python package loads this header too, so it
// may include none of ours.

#include <functional>
#include <memory>
#include <stdexcept>
#include <string>

namespace ns3::wsn
{

/// What Refuse() throws, where it may not end the program.
class Mistake : public std::runtime_error
{
  public:
    explicit Mistake(const std::string& reason);
    ~Mistake() override;
};

/**
 * Reports a mistake in the user's input. It flushes the output and ends the program with status 2,
 * as `wsn` does, or throws after ThrowMistakes(). So call it before changing anything, and never
 * from a destructor.
 */
[[noreturn]] void Refuse(const std::string& reason);

/// Refuses if there is a reason to.
void RefuseIf(const std::string& reason);

/// The same where nothing may be thrown. After ThrowMistakes() it only prints the reason.
void RefuseWithoutThrowingIf(const std::string& reason);

/// Has Refuse() throw from now on, for an interpreter that must live on.
void ThrowMistakes();

/**
 * Runs the user's code on behalf of the core. Nothing unwinds into Rust, and the program does not
 * end while the core is in use: what goes wrong is kept for RaiseDeferred(), and until then no
 * other call is run.
 *
 * @param what names the code in a message, as in "the allocation policy"
 * @param call the code
 */
void DeferMistakes(const char* what, const std::function<void()>& call) noexcept;

/// Acts on what DeferMistakes() has kept, if anything. For when the core has returned.
void RaiseDeferred();

/// Has FlushOutput() and the program's exit call `finish`, for as long as `owner` lives. It returns
/// an error to print, or nothing.
void FinishOnFlush(std::weak_ptr<void> owner, std::function<std::string()> finish);

/// Ends our traces and captures, and flushes ns-3's captures and ASCII traces and the standard
/// streams.
void FlushOutput();

} // namespace ns3::wsn

#endif // WSN_MISTAKE_H

#pragma once

#include "binding/plan.h"

namespace inno::binding {

// Reads what lib/archive/member-plan.ts wrote. It touches no JS value, so it runs on the job's thread.
MemberPlan readMemberPlan(ByteView written, const Sources& sources);

}  // namespace inno::binding

// SPDX-License-Identifier: MIT

#include "wsn-loss-chain.h"

#include "ns3/constant-position-mobility-model.h"
#include "ns3/double.h"
#include "ns3/jakes-propagation-loss-model.h"
#include "ns3/pointer.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <typeinfo>

namespace ns3::wsn
{

namespace
{

constexpr double RARE = 1e-3;            //!< How often fading may exceed its headroom.
constexpr double RARE_DEVIATIONS = 3.09; //!< The same quantile of a normal distribution.
constexpr double LN_PER_DB = M_LN10 / 10;

template <typename... Types>
bool
IsExactly(const Object& object)
{
    return ((typeid(object) == typeid(Types)) || ...);
}

double
GetNumber(const Ptr<Object>& object, const std::string& name)
{
    DoubleValue value;
    object->GetAttribute(name, value);
    return value.Get();
}

/// Apply @p models in turn. ns-3 only evaluates whole chains, so each is unhooked for the call.
double
Apply(const std::vector<Ptr<PropagationLossModel>>& models,
      double gainDb,
      const Ptr<MobilityModel>& from,
      const Ptr<MobilityModel>& to)
{
    for (const auto& model : models)
    {
        const auto next = model->GetNext();
        model->SetNext(nullptr);
        gainDb = model->CalcRxPower(gainDb, from, to);
        model->SetNext(next);
    }
    return gainDb;
}

} // namespace

LossChain::LossChain(Ptr<PropagationLossModel> head)
    : m_here(CreateObject<ConstantPositionMobilityModel>()),
      m_there(CreateObject<ConstantPositionMobilityModel>())
{
    for (auto model = head; model; model = model->GetNext())
    {
        m_models.push_back(model);
        m_cacheable = Classify(model) && m_cacheable;
    }
}

bool
LossChain::Classify(const Ptr<PropagationLossModel>& model)
{
    if (IsExactly<LogDistancePropagationLossModel,
                  ThreeLogDistancePropagationLossModel,
                  FriisPropagationLossModel,
                  TwoRayGroundPropagationLossModel,
                  RangePropagationLossModel>(*model))
    {
        m_fixed.push_back(model);
        // With a negative exponent or loss, gain could rise with distance.
        return Watch(model);
    }
    if (IsExactly<LinkTableLossModel>(*model) && !m_table)
    {
        m_fixed.push_back(model);
        m_table = StaticCast<LinkTableLossModel>(model);
        return true;
    }

    m_random.push_back(model);
    if (IsExactly<NakagamiPropagationLossModel>(*model))
    {
        Watch(model);
        const double m =
            std::min({GetNumber(model, "m0"), GetNumber(model, "m1"), GetNumber(model, "m2")});
        if (m <= 0)
        {
            return false;
        }
        AddNakagami(m);
        return true;
    }
    if (IsExactly<JakesPropagationLossModel>(*model))
    {
        AddNakagami(1); // Rayleigh
        return true;
    }
    if (IsExactly<RandomPropagationLossModel>(*model))
    {
        TypeId::AttributeInformation info;
        RandomPropagationLossModel::GetTypeId().LookupAttributeByName("Variable", &info);
        PointerValue variable;
        info.accessor->Get(PeekPointer(model), variable);
        m_variables.push_back({model, info.accessor, variable.GetObject()});
        return AddRandomLoss(variable.Get<RandomVariableStream>());
    }
    return false;
}

bool
LossChain::AddRandomLoss(const Ptr<RandomVariableStream>& variable)
{
    Watch(variable);
    if (IsExactly<NormalRandomVariable>(*variable))
    {
        const double mean = GetNumber(variable, "Mean");
        const double deviation = std::sqrt(GetNumber(variable, "Variance"));
        m_headroomDb += RARE_DEVIATIONS * deviation - mean;
        m_meanFadingGain *= std::exp(std::pow(deviation * LN_PER_DB, 2) / 2 - mean * LN_PER_DB);
        // A bound that bites would change the mean.
        return GetNumber(variable, "Bound") >= 5 * deviation;
    }
    if (IsExactly<UniformRandomVariable, ConstantRandomVariable>(*variable))
    {
        const bool constant = IsExactly<ConstantRandomVariable>(*variable);
        const double least = GetNumber(variable, constant ? "Constant" : "Min");
        const double width = constant ? 0 : (GetNumber(variable, "Max") - least) * LN_PER_DB;
        m_headroomDb -= least;
        m_meanFadingGain *=
            std::exp(-least * LN_PER_DB) * (width > 0 ? -std::expm1(-width) / width : 1);
        return width >= 0;
    }
    return false;
}

void
LossChain::AddNakagami(double m)
{
    // The gain has a gamma distribution with mean 1. By Chernoff's bound it exceeds x with
    // probability under exp(-m (x - 1 - ln x)). Solve for x by iteration.
    const double target = 1 - std::log(RARE) / m;
    double x = target;
    for (int i = 0; i < 20; ++i)
    {
        x = target + std::log(x);
    }
    m_headroomDb += 10 * std::log10(x);
}

bool
LossChain::Watch(const Ptr<Object>& object)
{
    bool noneNegative = true;
    const TypeId type = object->GetInstanceTypeId();
    for (size_t i = 0; i < type.GetAttributeN(); ++i)
    {
        const auto accessor = type.GetAttribute(i).accessor;
        DoubleValue value;
        if (accessor->Get(PeekPointer(object), value))
        {
            m_numbers.push_back({object, accessor, value.Get()});
            noneNegative = noneNegative && value.Get() >= 0;
        }
    }
    return noneNegative;
}

bool
LossChain::Describes(const Ptr<PropagationLossModel>& head) const
{
    auto model = head;
    for (const auto& known : m_models)
    {
        if (model != known)
        {
            return false;
        }
        model = model->GetNext();
    }
    for (const auto& setting : m_numbers)
    {
        DoubleValue now;
        setting.accessor->Get(PeekPointer(setting.owner), now);
        if (now.Get() != setting.value)
        {
            return false;
        }
    }
    for (const auto& setting : m_variables)
    {
        PointerValue now;
        setting.accessor->Get(PeekPointer(setting.owner), now);
        if (now.GetObject() != setting.value)
        {
            return false;
        }
    }
    return !model;
}

bool
LossChain::IsCacheable() const
{
    return m_cacheable;
}

const Ptr<LinkTableLossModel>&
LossChain::GetTable() const
{
    return m_table;
}

double
LossChain::GetFixedGainDb(const Ptr<MobilityModel>& from, const Ptr<MobilityModel>& to) const
{
    return Apply(m_fixed, 0, from, to);
}

double
LossChain::GetFixedGainDb(double distance, double z) const
{
    m_here->SetPosition({0, 0, z});
    m_there->SetPosition({distance, 0, z});
    return GetFixedGainDb(m_here, m_there);
}

double
LossChain::GetRange(double gainDb, double lowestZ, double highestZ) const
{
    const auto reaches = [&](double distance) {
        return GetFixedGainDb(distance, lowestZ) >= gainDb ||
               GetFixedGainDb(distance, highestZ) >= gainDb;
    };
    double inside = 1e-3;
    double outside = 1e9;
    if (reaches(outside))
    {
        return std::numeric_limits<double>::infinity();
    }
    while (outside > inside * 1.001)
    {
        const double middle = std::sqrt(inside * outside);
        (reaches(middle) ? inside : outside) = middle;
    }
    return outside;
}

bool
LossChain::HasFading() const
{
    return !m_random.empty();
}

double
LossChain::Fade(double fixedGainDb,
                const Ptr<MobilityModel>& from,
                const Ptr<MobilityModel>& to) const
{
    return Apply(m_random, fixedGainDb, from, to);
}

double
LossChain::GetFadingHeadroomDb() const
{
    return m_headroomDb;
}

double
LossChain::GetMeanFadingGain() const
{
    return m_meanFadingGain;
}

} // namespace ns3::wsn

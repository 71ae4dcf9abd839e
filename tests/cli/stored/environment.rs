//! Mistakes in ns-3's environment variables.

use super::*;

const GLOBAL: &str = "NS_GLOBAL_VALUE";
const ATTRIBUTE: &str = "NS_ATTRIBUTE_DEFAULT";

#[test]
fn a_malformed_variable_is_refused_before_ns3_can_abort() {
    let files = folder(&[("s.toml", STUDY)]);
    for (variable, value, words) in [
        (GLOBAL, "RngSeed=x", "give a whole number"),
        (GLOBAL, "RngSeed=1;RngRun=1.5", "cannot use RngRun=1.5"),
        (GLOBAL, "RngSeed=0", "from 1 to 4294944442"),
        (GLOBAL, "RngSeed=4294944443", "from 1 to 4294944442"),
        (GLOBAL, "RngSeed", "write NAME=VALUE"),
        (GLOBAL, "RngSead=7", "did you mean 'RngSeed'"),
        (GLOBAL, "RngSeed=7;RngSeed=8", "two values"),
        (GLOBAL, "ChecksumEnabled=maybe", "cannot be 'maybe'"),
        (GLOBAL, "SimulatorImplementationType=ns3::Node", "such as ns3::DefaultSimulatorImpl"),
        (GLOBAL, "ns3::TcpSocket::DelAckCount=1", "give it in NS_ATTRIBUTE_DEFAULT"),
        (ATTRIBUTE, "ns3::TcpSocketBase::DelAckCount=1", "mean 'ns3::TcpSocket::DelAckCount'"),
        (ATTRIBUTE, "ns3::TcpSocket::DelAckCount=x", "cannot be 'x'"),
        (ATTRIBUTE, "ns3::TcpSocket::DelAckTimeout=3parsec", "cannot be '3parsec'"),
        (ATTRIBUTE, "ns3::TcpL4Protocol::RecoveryType=ns3::None", "cannot be 'ns3::None'"),
    ] {
        for command in [RUN, "sweep s.toml"] {
            let output = shell(files.path(), &format!("{variable}='{value}' wsn {command}"));
            assert_refused(&output, words);
            let said = text(&output.stderr);
            assert!(said.starts_with(&format!("error: {variable}: ")) && said.lines().count() == 1);
        }
    }
    assert_eq!(contents(files.path()).len(), 1);
}

#[test]
fn a_value_that_ns3_rejects_only_in_the_run_is_named() {
    let setting = format!("{ATTRIBUTE}=ns3::TcpL4Protocol::RttEstimatorType=ns3::Node");
    let output = shell(folder(&[]).path(), &format!("{setting} wsn {RUN}"));
    assert_refused(&output, &format!("error: ns-3 stopped, with {setting} in the environment"));
}

#[test]
fn a_setting_without_effect_draws_a_warning_and_does_change_nothing() {
    let here = folder(&[]);
    let tcp = "ns3::TcpL4Protocol::SocketType=ns3::TcpVegas;ns3::TcpSocket::ConnCount=0;\
        ns3::TcpSocket::DataRetries=0;ns3::TcpSocket::InitialCwnd=7;ns3::TcpSocket::RcvBufSize=99;\
        ns3::TcpSocket::SegmentSize=20;ns3::TcpSocket::SndBufSize=99;ns3::TcpSocketBase::Timestamp=true";
    let wifi = "ns3::ConstantRateWifiManager::ControlMode=DsssRate2Mbps;\
        ns3::ConstantRateWifiManager::DataMode=DsssRate1Mbps;ns3::WifiPhy::CcaEdThreshold=0;\
        ns3::WifiPhy::CcaSensitivity=0;ns3::WifiPhy::TxPowerEnd=-50;ns3::WifiPhy::TxPowerStart=-50;\
        ns3::WifiRemoteStationManager::RtsCtsThreshold=30";
    for (variable, value, flags, words) in [
        (GLOBAL, "RngRun=3", "", "give --run"),
        (GLOBAL, "SchedulerType=ns3::HeapScheduler", "", "without --medium stock"),
        (ATTRIBUTE, tcp, "", "sets that attribute itself"),
        (ATTRIBUTE, wifi, "--radio wifi", "sets that attribute itself"),
        (ATTRIBUTE, "ns3::wsn::Rcrt::Increase=9", "--transport rcrt", "what --set can change"),
        (ATTRIBUTE, "ns3::TcpSocket::DelAckCount=1", "--transport udp", "no effect with udp"),
        (ATTRIBUTE, "ns3::aodv::RoutingProtocol::RreqRetries=9", "", "without --routing aodv"),
        (ATTRIBUTE, "ns3::WifiPhy::RxNoiseFigure=30", "", "without --radio wifi"),
    ] {
        let run = format!("wsn {RUN} {flags} --json");
        let output = shell(here.path(), &format!("{variable}='{value}' {run}"));
        let result = parse(&output);
        assert_eq!(result["summary"], parse(&shell(here.path(), &run))["summary"], "{value}");
        assert_eq!(
            text(&output.stderr).matches(words).count(),
            value.split(';').count(),
            "{value}"
        );
        assert_says(&result["warnings"].to_string(), words);
    }
}

#[test]
fn a_setting_with_an_effect_is_named_and_draws_no_warning() {
    let line = format!("{ATTRIBUTE}=ns3::TcpSocket::DelAckCount=1 wsn {RUN}");
    let (_, said) = succeed(folder(&[]).path(), &line);
    assert_says(&said, "note: ns-3 has ns3::TcpSocket::DelAckCount=1 from NS_ATTRIBUTE_DEFAULT");
    assert!(!said.contains("no effect"), "{said}");
}
